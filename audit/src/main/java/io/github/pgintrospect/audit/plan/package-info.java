/**
 * Scripts as data: what each step is for, who loses or gains by it, and what is left to a person.
 */
@NullMarked
package io.github.pgintrospect.audit.plan;

import org.jspecify.annotations.NullMarked;
