/** Sequences, identity columns and how much room they have left. */
@NullMarked
package io.github.pgintrospect.sequence;

import org.jspecify.annotations.NullMarked;
