/** The cache that wrapped connections share, and what keeps it true. */
@NullMarked
package io.github.pgintrospect.internal.cache;

import org.jspecify.annotations.NullMarked;
