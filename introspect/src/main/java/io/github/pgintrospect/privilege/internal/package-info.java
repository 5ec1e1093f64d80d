/** The implementation of {@link io.github.pgintrospect.privilege.Privileges}. */
@NullMarked
package io.github.pgintrospect.privilege.internal;

import org.jspecify.annotations.NullMarked;
