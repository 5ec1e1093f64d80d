/** Has the server parse a statement, without running it, and asks the model about the result. */
@NullMarked
package io.github.pgintrospect.access.internal.resolve;

import org.jspecify.annotations.NullMarked;
