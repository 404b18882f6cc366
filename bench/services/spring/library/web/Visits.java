package library.web;

import java.util.concurrent.atomic.AtomicInteger;
import javax.servlet.http.*;

public class Visits implements HttpSessionListener {
    static class Basket implements HttpSessionBindingListener {
        private String note;

        void empty(String note) { this.note = note; }

        @Override public void valueBound(HttpSessionBindingEvent event) { note = event.getName(); }
        @Override public void valueUnbound(HttpSessionBindingEvent event) { note = null; }
    }

    static final AtomicInteger OPEN = new AtomicInteger();

    @Override public void sessionCreated(HttpSessionEvent event) { OPEN.incrementAndGet(); }
    @Override public void sessionDestroyed(HttpSessionEvent event) { OPEN.decrementAndGet(); }
}
