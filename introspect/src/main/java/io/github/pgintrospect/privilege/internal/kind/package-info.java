/** What differs between the kinds of object that have privileges. */
@NullMarked
package io.github.pgintrospect.privilege.internal.kind;

import org.jspecify.annotations.NullMarked;
