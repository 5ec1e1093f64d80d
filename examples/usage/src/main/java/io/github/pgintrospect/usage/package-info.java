/**
 * Short programs that show the API. Each takes the JDBC URL of a database in which {@code shop.sql}
 * has been run, with {@code user=clerk}, and changes nothing.
 */
@NullMarked
package io.github.pgintrospect.usage;

import org.jspecify.annotations.NullMarked;
