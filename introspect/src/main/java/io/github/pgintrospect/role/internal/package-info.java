/** The implementation of {@link io.github.pgintrospect.role.Roles}. */
@NullMarked
package io.github.pgintrospect.role.internal;

import org.jspecify.annotations.NullMarked;
