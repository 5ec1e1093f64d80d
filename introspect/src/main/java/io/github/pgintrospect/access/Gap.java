package io.github.pgintrospect.access;

import java.util.List;

/**
 * Something that a snapshot could not see, and that is therefore unknown and not clean.
 *
 * @param subject what is missing, such as {@code sequence position}
 * @param reason why, in plain words
 * @param objects the objects concerned; empty if it is not about particular ones
 */
public record Gap(String subject, String reason, List<ObjectId> objects) {
  /** Copies the list. */
  public Gap {
    objects = List.copyOf(objects);
  }
}
