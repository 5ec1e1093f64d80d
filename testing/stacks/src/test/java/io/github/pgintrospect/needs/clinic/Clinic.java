package io.github.pgintrospect.needs.clinic;

import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.transaction.annotation.Transactional;

/** An application of one bean. */
@EnableAutoConfiguration
public class Clinic {
  @PersistenceContext private EntityManager entities;

  @Transactional
  public long admit(String patient) {
    Stay stay = new Stay();
    stay.patient = patient;
    stay.ward = "east";
    entities.persist(stay);
    return stay.id;
  }

  @Transactional
  public void move(long id) {
    entities.find(Stay.class, id).ward = "west";
  }

  @Transactional(readOnly = true)
  public Object cheapest() {
    return entities.createNativeQuery("SELECT min(nightly) FROM care.tariff").getSingleResult();
  }

  @Transactional
  public void discharge(long id) {
    entities.remove(entities.find(Stay.class, id));
  }
}
