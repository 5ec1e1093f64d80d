/** Changes to access as values: their SQL, who may run them, and the snapshot after them. */
@NullMarked
package io.github.pgintrospect.access.internal.change;

import org.jspecify.annotations.NullMarked;
