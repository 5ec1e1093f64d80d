/** Explains "permission denied" errors. Nothing here is loaded unless that is turned on. */
@NullMarked
package io.github.pgintrospect.driver.internal.explain;

import org.jspecify.annotations.NullMarked;
