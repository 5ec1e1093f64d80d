/** Roles, their attributes and their memberships. */
@NullMarked
package io.github.pgintrospect.role;

import org.jspecify.annotations.NullMarked;
