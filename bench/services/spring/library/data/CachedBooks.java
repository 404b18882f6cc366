package library.data;

import java.util.*;
import java.util.concurrent.ConcurrentHashMap;
import library.model.*;
import org.springframework.beans.factory.annotation.*;
import org.springframework.context.annotation.Primary;
import org.springframework.stereotype.Component;

@Primary
@Component
public class CachedBooks implements Books {
    private final Map<Isbn, Book> known = new ConcurrentHashMap<>();
    private Books stored;

    @Autowired
    void use(@Qualifier("stored") Books stored) { this.stored = stored; }

    @Override public List<Book> all() { return stored.all(); }
    @Override public Book find(Isbn isbn) { return known.computeIfAbsent(isbn, stored::find); }
    @Override public List<Title> titled(String title) { return stored.titled(title); }
    @Override public void add(List<Book> books) { stored.add(books); }
    @Override public int count() { return stored.count(); }
}
