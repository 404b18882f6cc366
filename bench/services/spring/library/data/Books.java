package library.data;

import java.util.List;
import library.model.*;

public interface Books {
    List<Book> all();

    Book find(Isbn isbn);

    List<Title> titled(String title);

    void add(List<Book> books);

    int count();

    class Title {
        private String title;

        public String getTitle() { return title; }
        public void setTitle(String title) { this.title = title; }
    }
}
