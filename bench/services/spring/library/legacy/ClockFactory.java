package library.legacy;

import java.time.Clock;
import org.springframework.beans.factory.FactoryBean;

public class ClockFactory implements FactoryBean<Clock> {
    @Override public Clock getObject() { return Clock.systemUTC(); }
    @Override public Class<?> getObjectType() { return Clock.class; }
    @Override public boolean isSingleton() { return true; }
}
