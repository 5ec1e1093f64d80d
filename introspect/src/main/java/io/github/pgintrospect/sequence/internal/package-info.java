/** The implementation of {@link io.github.pgintrospect.sequence.Sequences}. */
@NullMarked
package io.github.pgintrospect.sequence.internal;

import org.jspecify.annotations.NullMarked;
