/** Transaction ids, snapshots and control data. */
@NullMarked
package io.github.pgintrospect.transaction;

import org.jspecify.annotations.NullMarked;
