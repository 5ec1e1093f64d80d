/** Records what the statements of a connection need while they run. */
@NullMarked
package io.github.pgintrospect.driver.internal.record;

import org.jspecify.annotations.NullMarked;
