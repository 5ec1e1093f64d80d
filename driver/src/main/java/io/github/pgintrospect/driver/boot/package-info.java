/** Lets Spring Boot find the driver. Only Spring loads this package. */
@NullMarked
package io.github.pgintrospect.driver.boot;

import org.jspecify.annotations.NullMarked;
