package garden.work;

import garden.model.*;
import java.util.List;
import javax.inject.*;
import javax.persistence.*;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.transaction.annotation.Transactional;

@Named
@Transactional
public class Plots {
    @PersistenceContext private EntityManager entities;
    @Inject private Provider<Shed.Hose> hose;

    public List<Plot> all() { return entities.createQuery("from Plot", Plot.class).getResultList(); }

    public Plot find(long id) { return entities.find(Plot.class, id); }

    public void add(Plot plot) {
        plot.number();
        entities.persist(plot);
    }

    public void water(long id) { find(id).getWaterings().add(new Watering(hose.get().pour())); }

    public void clear(long id) { entities.remove(find(id)); }

    @Cacheable("summaries")
    public Summary summary(long id) {
        String query = "select new garden.model.Summary(p.name) from Plot p where p.id = :id";
        return (Summary) entities.createQuery(query).setParameter("id", id).getSingleResult();
    }
}
