/** How database objects are named, and how names are written in SQL. */
@NullMarked
package io.github.pgintrospect.name;

import org.jspecify.annotations.NullMarked;
