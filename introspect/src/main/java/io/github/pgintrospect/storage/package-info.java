/** Sizes, tablespaces and storage options. */
@NullMarked
package io.github.pgintrospect.storage;

import org.jspecify.annotations.NullMarked;
