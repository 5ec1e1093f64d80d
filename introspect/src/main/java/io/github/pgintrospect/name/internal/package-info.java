/** Reads names and patterns as users type them. */
@NullMarked
package io.github.pgintrospect.name.internal;

import org.jspecify.annotations.NullMarked;
