/** Reads a snapshot from the server. */
@NullMarked
package io.github.pgintrospect.access.internal.read;

import org.jspecify.annotations.NullMarked;
