/** Turns statements into the privileges that they need, whoever will hold them. */
@NullMarked
package io.github.pgintrospect.access.internal.needs;

import org.jspecify.annotations.NullMarked;
