package io.github.pgintrospect.driver.internal;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a field that a wrapper's generated methods call. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
@interface Forward {}
