/** The implementation of {@link io.github.pgintrospect.storage.Storage}. */
@NullMarked
package io.github.pgintrospect.storage.internal;

import org.jspecify.annotations.NullMarked;
