/** The auto-configuration for Spring Boot 3.5 and 4. */
@NullMarked
package io.github.pgintrospect.spring;

import org.jspecify.annotations.NullMarked;
