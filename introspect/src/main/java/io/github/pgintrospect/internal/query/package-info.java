/** Runs catalog queries without disturbing the caller's connection. */
@NullMarked
package io.github.pgintrospect.internal.query;

import org.jspecify.annotations.NullMarked;
