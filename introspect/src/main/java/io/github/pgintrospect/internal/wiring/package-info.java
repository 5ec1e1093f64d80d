/** Puts the families of the API together. */
@NullMarked
package io.github.pgintrospect.internal.wiring;

import org.jspecify.annotations.NullMarked;
