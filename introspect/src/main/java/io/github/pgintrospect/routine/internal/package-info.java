/** The implementation of {@link io.github.pgintrospect.routine.Routines}. */
@NullMarked
package io.github.pgintrospect.routine.internal;

import org.jspecify.annotations.NullMarked;
