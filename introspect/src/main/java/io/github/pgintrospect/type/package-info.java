/** Data types and collations. */
@NullMarked
package io.github.pgintrospect.type;

import org.jspecify.annotations.NullMarked;
