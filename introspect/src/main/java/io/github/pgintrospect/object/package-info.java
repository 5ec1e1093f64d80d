/** The identity, address and comment of any object. */
@NullMarked
package io.github.pgintrospect.object;

import org.jspecify.annotations.NullMarked;
