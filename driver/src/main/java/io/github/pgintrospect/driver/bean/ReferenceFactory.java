package io.github.pgintrospect.driver.bean;

import io.github.pgintrospect.driver.IntrospectingPGSimpleDataSource;
import io.github.pgintrospect.driver.IntrospectingPGXADataSource;
import java.sql.SQLException;
import java.util.Collections;
import java.util.Hashtable;
import java.util.List;
import javax.naming.Context;
import javax.naming.Name;
import javax.naming.RefAddr;
import javax.naming.Reference;
import javax.naming.spi.ObjectFactory;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.common.BaseDataSource;

/** Makes a data source from its JNDI reference. pgjdbc's factory knows only its own classes. */
public final class ReferenceFactory implements ObjectFactory {
  @Override
  public @Nullable Object getObjectInstance(
      Object object, Name name, Context context, Hashtable<?, ?> environment) throws SQLException {
    for (BaseDataSource source :
        List.of(new IntrospectingPGSimpleDataSource(), new IntrospectingPGXADataSource())) {
      if (object instanceof Reference reference
          && reference.getClassName().equals(source.getClass().getName())) {
        source.setFromReference(reference);
        for (RefAddr address : Collections.list(reference.getAll())) {
          if (BeanSettings.owns(address.getType())) {
            source.setProperty(address.getType(), String.valueOf(address.getContent()));
          }
        }
        return source;
      }
    }
    return null;
  }
}
