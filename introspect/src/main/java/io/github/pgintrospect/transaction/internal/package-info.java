/** The implementation of {@link io.github.pgintrospect.transaction.Transactions}. */
@NullMarked
package io.github.pgintrospect.transaction.internal;

import org.jspecify.annotations.NullMarked;
