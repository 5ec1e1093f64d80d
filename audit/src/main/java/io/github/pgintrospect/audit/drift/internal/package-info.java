/** Compares two snapshots. */
@NullMarked
package io.github.pgintrospect.audit.drift.internal;

import org.jspecify.annotations.NullMarked;
