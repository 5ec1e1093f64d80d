package io.github.pgintrospect.audit.report.internal.json;

import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.deser.SettableBeanProperty;
import com.fasterxml.jackson.databind.deser.ValueInstantiator;
import com.fasterxml.jackson.databind.deser.impl.PropertyValueBuffer;
import com.fasterxml.jackson.databind.module.SimpleValueInstantiators;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.RecordComponent;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a record that has gained components since a report was written. Such a record keeps its
 * earlier constructor, which is called when all the added keys are absent. So that constructor
 * alone says what an old report means, and must mark what it lacks as unknown.
 */
final class EarlierForms extends SimpleValueInstantiators {
  private static final long serialVersionUID = 1;

  /** Hears of each absent key that the newest version demands. It is an attribute of the reader. */
  interface Listener {
    void absent(String key);
  }

  @Override
  public ValueInstantiator findValueInstantiator(
      DeserializationConfig config, BeanDescription bean, ValueInstantiator canonical) {
    Class<?> type = bean.getBeanClass();
    return type.isRecord() && type.getConstructors().length > 1
        ? new Instantiator(canonical)
        : canonical;
  }

  private static final class Instantiator extends ValueInstantiator.Delegating {
    private static final long serialVersionUID = 1;

    Instantiator(ValueInstantiator canonical) {
      super(canonical);
    }

    @Override
    public Object createFromObjectWith(
        DeserializationContext context, SettableBeanProperty[] keys, PropertyValueBuffer read)
        throws IOException {
      int present = keys.length;
      while (present > 0 && !read.hasParameter(keys[present - 1])) {
        present--;
      }
      Constructor<?> earlier = shortestTaking(present);
      if (earlier == null) {
        return super.createFromObjectWith(context, keys, read);
      }
      Object[] arguments = new Object[earlier.getParameterCount()];
      for (int i = 0; i < keys.length; i++) {
        if (i < arguments.length) {
          arguments[i] = read.getParameter(keys[i]);
        } else if (keys[i].isRequired()
            && context.getAttribute(Listener.class) instanceof Listener listener) {
          listener.absent(keys[i].getName());
        }
      }
      try {
        return earlier.newInstance(arguments);
      } catch (InvocationTargetException e) {
        throw context.instantiationException(getValueClass(), e.getCause());
      } catch (ReflectiveOperationException e) {
        throw context.instantiationException(getValueClass(), e);
      }
    }

    /** Among the constructors that take the first components, but not all of them. */
    private @Nullable Constructor<?> shortestTaking(int least) {
      RecordComponent[] components = getValueClass().getRecordComponents();
      Class<?>[] types =
          Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new);
      return Stream.of(getValueClass().getConstructors())
          .filter(
              each -> each.getParameterCount() >= least && each.getParameterCount() < types.length)
          .filter(
              each ->
                  Arrays.equals(
                      each.getParameterTypes(), Arrays.copyOf(types, each.getParameterCount())))
          .min(Comparator.comparingInt(Constructor::getParameterCount))
          .orElse(null);
    }
  }
}
