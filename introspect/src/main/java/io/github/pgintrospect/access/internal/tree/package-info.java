/** Reads the server's node trees, of statements and of stored definitions alike. It does no I/O. */
@NullMarked
package io.github.pgintrospect.access.internal.tree;

import org.jspecify.annotations.NullMarked;
