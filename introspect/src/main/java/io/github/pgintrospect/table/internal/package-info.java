/** The implementation of {@link io.github.pgintrospect.table.Tables}. */
@NullMarked
package io.github.pgintrospect.table.internal;

import org.jspecify.annotations.NullMarked;
