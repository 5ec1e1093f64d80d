/** A snapshot of all access in the database, with the reason for each. */
@NullMarked
package io.github.pgintrospect.access;

import org.jspecify.annotations.NullMarked;
