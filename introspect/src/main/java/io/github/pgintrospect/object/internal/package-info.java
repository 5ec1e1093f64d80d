/** The implementation of {@link io.github.pgintrospect.object.DatabaseObjects}. */
@NullMarked
package io.github.pgintrospect.object.internal;

import org.jspecify.annotations.NullMarked;
