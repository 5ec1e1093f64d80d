/** The entry point: {@link io.github.pgintrospect.Introspector}. */
@NullMarked
package io.github.pgintrospect;

import org.jspecify.annotations.NullMarked;
