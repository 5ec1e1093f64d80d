/** Work on a second thread, which only a large catalog is worth. */
@NullMarked
package io.github.pgintrospect.internal.thread;

import org.jspecify.annotations.NullMarked;
