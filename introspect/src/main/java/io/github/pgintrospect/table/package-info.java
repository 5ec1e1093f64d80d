/** Tables, views and their columns and indexes. */
@NullMarked
package io.github.pgintrospect.table;

import org.jspecify.annotations.NullMarked;
