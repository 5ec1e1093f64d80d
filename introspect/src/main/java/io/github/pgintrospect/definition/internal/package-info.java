/** The implementation of {@link io.github.pgintrospect.definition.Definitions}. */
@NullMarked
package io.github.pgintrospect.definition.internal;

import org.jspecify.annotations.NullMarked;
