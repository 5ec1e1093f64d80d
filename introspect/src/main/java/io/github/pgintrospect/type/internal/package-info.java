/** The implementation of {@link io.github.pgintrospect.type.DataTypes}. */
@NullMarked
package io.github.pgintrospect.type.internal;

import org.jspecify.annotations.NullMarked;
