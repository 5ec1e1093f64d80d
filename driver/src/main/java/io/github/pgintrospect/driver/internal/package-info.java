/** The JDBC wrappers. Each holds only its methods with logic; the build generates the rest. */
@NullMarked
package io.github.pgintrospect.driver.internal;

import org.jspecify.annotations.NullMarked;
