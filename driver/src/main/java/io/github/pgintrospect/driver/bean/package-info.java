/** What the two data sources that are JavaBeans share. */
@NullMarked
package io.github.pgintrospect.driver.bean;

import org.jspecify.annotations.NullMarked;
