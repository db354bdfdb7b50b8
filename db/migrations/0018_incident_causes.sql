-- An incident from before they had a cause takes the one that all its tickets share.
UPDATE incidents SET cause = COALESCE((
    SELECT MIN(cause) FROM incident_tickets JOIN tickets ON tickets.id = ticket_id
    WHERE incident_id = incidents.id AND NOT void HAVING MIN(cause) = MAX(cause)), '')
WHERE cause = '';
