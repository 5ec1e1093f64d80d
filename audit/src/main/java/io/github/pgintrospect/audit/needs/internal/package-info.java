/** Reads recordings. */
@NullMarked
package io.github.pgintrospect.audit.needs.internal;

import org.jspecify.annotations.NullMarked;
