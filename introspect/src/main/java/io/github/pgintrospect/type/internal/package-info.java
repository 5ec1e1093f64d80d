/** The implementation of {@link io.github.pgintrospect.type.Types}. */
@NullMarked
package io.github.pgintrospect.type.internal;

import org.jspecify.annotations.NullMarked;
