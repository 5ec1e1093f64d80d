/** Puts the families of the API together. */
@NullMarked
package io.github.pgintrospect.internal;

import org.jspecify.annotations.NullMarked;
