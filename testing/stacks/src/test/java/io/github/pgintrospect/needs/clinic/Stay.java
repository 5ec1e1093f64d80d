package io.github.pgintrospect.needs.clinic;

import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.Id;
import jakarta.persistence.SequenceGenerator;
import jakarta.persistence.Table;

@Entity
@Table(schema = "care")
class Stay {
  @Id
  @GeneratedValue(generator = "stays")
  @SequenceGenerator(name = "stays", schema = "care", sequenceName = "stay_seq", allocationSize = 1)
  Long id;

  String patient;
  String ward;
}
