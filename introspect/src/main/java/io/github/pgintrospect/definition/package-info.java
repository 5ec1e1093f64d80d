/** The SQL that defines an object. */
@NullMarked
package io.github.pgintrospect.definition;

import org.jspecify.annotations.NullMarked;
