/** The implementation of {@link io.github.pgintrospect.access.Access}. */
@NullMarked
package io.github.pgintrospect.access.internal;

import org.jspecify.annotations.NullMarked;
