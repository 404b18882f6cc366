package library.service;

import java.util.*;
import org.springframework.beans.factory.*;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.context.*;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.core.Ordered;
import org.springframework.stereotype.Component;

@Component
public class Lifecycle implements InitializingBean, DisposableBean, ApplicationContextAware, ApplicationListener<ContextRefreshedEvent> {
    @Component
    static class Census implements BeanPostProcessor, Ordered {
        final Set<String> names = new TreeSet<>();

        @Override public int getOrder() { return 0; }
        @Override public Object postProcessBeforeInitialization(Object bean, String name) { return bean; }

        @Override
        public Object postProcessAfterInitialization(Object bean, String name) {
            names.add(name);
            return bean;
        }

        int size() { return names.size(); }
    }

    private ApplicationContext context;
    private int beans;

    @Override public void setApplicationContext(ApplicationContext context) { this.context = context; }
    @Override public void afterPropertiesSet() { beans = 0; }
    @Override public void onApplicationEvent(ContextRefreshedEvent event) { beans = context.getBean(Census.class).size(); }
    @Override public void destroy() { System.out.println(beans + " beans"); }
}
