package garden.model;

import javax.persistence.*;

@MappedSuperclass
@EntityListeners(Record.Watcher.class)
public abstract class Record {
    public static class Watcher {
        @PostPersist
        void added(Record record) { record.loads = 0; }

        @PreRemove
        void leaving(Record record) { record.loads = -1; }
    }

    private static long last;
    private Long id;
    private int loads;

    @Id
    public Long getId() { return id; }
    protected void setId(Long id) { this.id = id; }

    public void number() { id = ++last; }

    @PostLoad
    void loaded() { loads++; }
}
