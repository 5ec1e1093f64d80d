/** Follows a statement through a model to what it needs, and judges that. It does no I/O. */
@NullMarked
package io.github.pgintrospect.access.internal.trace;

import org.jspecify.annotations.NullMarked;
